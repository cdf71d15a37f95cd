# A search in many factors and thousands of runs, with models of several responses.
study "large" { edition = 2 }

factor "x1" { range = [0, 1] }
factor "x2" { range = [0, 1] }
factor "x3" { range = [0, 1] }
factor "x4" { range = [0, 1] }
factor "x5" { range = [0, 1] }
factor "x6" { range = [0, 1] }
factor "x7" { range = [0, 1] }
factor "x8" { range = [0, 1] }
factor "x9" { range = [0, 1] }
factor "x10" { range = [0, 1] }
factor "x11" { range = [0, 1] }
factor "x12" { range = [0, 1] }

locals {
  x = [factor.x1, factor.x2, factor.x3, factor.x4, factor.x5, factor.x6, factor.x7, factor.x8, factor.x9, factor.x10, factor.x11, factor.x12]
}

response "cost" { goal = "minimize" }
response "use1" {}
response "use2" {}

simulator "formula" {
  outputs = {
    cost = sum([for i, x in local.x : pow(x - 0.7, 2) * 9 / (i + 1)]) + normal(0, 0.1)
    use1 = mean(local.x) + local.x[1] + normal(0, 0.02)
    use2 = mean(local.x) + local.x[2] + normal(0, 0.02)
  }
}

optimize "cost" {
  response = response.cost
  batch    = 1000
  constraint "use1" {
    value = response.use1
    max   = 1.2
  }
  constraint "use2" {
    value = response.use2
    max   = 1.2
  }
  stop { max_runs = 3000 }
}
