title: "Table 6.2: mean queue in U/U/1"
question: waiting
queue:
  arrival: duniform(low=1, high=$max_t)
  service: duniform(low=1, high=$max_s)
cases:
  - {max_t: 50, max_s: 25}
  - {max_t: 50, max_s: 40}
  - {max_t: 49, max_s: 48}
  - {max_t: 66, max_s: 65}
  - {max_t: 99, max_s: 98}
best_t: true
columns: [best_queue, best_range, best_t, mean_queue]
figures:
  - name: bhattacharja-figure-6-2-1
    title: "Figure 6.2.1: mean queue in U/U/1"
    x: load
    y: mean_queue
