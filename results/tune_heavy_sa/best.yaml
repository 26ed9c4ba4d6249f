algorithm: sa
params:
  acceptance: 0.009221
  cooling: 0.9947
  start: greedy
