question: departures
queue:
  arrival: data(file=pairs.csv, column=gap)
  service: data(file='pairs.csv', column=2, decimal=point)
