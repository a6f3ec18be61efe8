title: "Table 6.6: mean queue in truncated Geom/Geom/1"
question: waiting
queue:
  arrival: geometric(ratio=$q, max=$max_t)
  service: geometric(ratio=$p, max=$max_s)
cases:
  - {max_t: 10, max_s: 10, q: 0.6, p: 0.2}
  - {max_t: 20, max_s: 20, q: 0.51, p: 0.2}
  - {max_t: 50, max_s: 50, q: 0.4, p: 0.2}
  - {max_t: 65, max_s: 65, q: 0.3, p: 0.2}
  - {max_t: 99, max_s: 99, q: 0.12, p: 0.11}
best_t: true
columns: [arrival_rate, service_rate, best_queue, best_range, best_t, mean_queue]
figures:
  - name: bhattacharja-figure-6-2-3
    title: "Figure 6.2.3: mean queue in truncated Geom/Geom/1"
    x: load
    y: mean_queue
