title: The two factors and the zeros outside the unit circle, for gaps on 1..5 and services on 1..4
question: roots
queue:
  arrival: duniform(low=1, high=5)
  service: duniform(low=1, high=4)
