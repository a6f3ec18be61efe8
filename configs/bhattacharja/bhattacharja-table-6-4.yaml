title: "Table 6.4: mean queue in U/U/1 with large bounds"
question: waiting
queue:
  arrival: duniform(low=1, high=$max_t)
  service: duniform(low=1, high=$max_s)
cases:
  - {max_t: 200, max_s: 180}
  - {max_t: 500, max_s: 450}
  - {max_t: 1000, max_s: 900}
  - {max_t: 2000, max_s: 1800}
  - {max_t: 2700, max_s: 2400}
  - {max_t: 3000, max_s: 2700}
best_t: true
columns: [best_queue, best_range, best_t, mean_queue]
figures:
  - name: bhattacharja-figure-6-2-2
    title: "Figure 6.2.2: mean queue in U/U/1 with large bounds"
    x: max_t   # five of the six loads are all but equal
    x_label: longest gap, Max(T); the load is 0.9, and 0.889 at 2700
    y: mean_queue
