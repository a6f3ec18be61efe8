version: 1
title: Visits
question: log
file: visits.csv
arrival_column: Arrival Time
start_column: 3
end_column: End
group_column: Day
date_order: dmy
decimal: point
encoding: utf-8
time_unit: minutes
load: 0.5, 0.8
quantiles: 0.9
