optimize "default" {
  response = "cost"
  stop { max_runs = 50 }
}
optimize "textbook" {
  response = "cost"
  method   = "textbook"
  start    = optimize.default.best
  stop { max_runs = 40 }
}
optimize "robust" {
  response = "cost"
  strategy = "dual_response"
  stop { max_runs = 80 }
}
