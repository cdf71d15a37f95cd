# Surfaces and limits that are known in closed form.
study "known" { edition = 2 }

factor "a" { range = [0, 2] }
factor "b" { range = [0, 2] }
factor "idle" { range = [0, 2] }

response "cost" { goal = "minimize" }
response "load" {}

simulator "formula" {
  outputs = {
    cost = 10 - 3 * factor.a - factor.b + normal(0, 0.1)
    load = factor.a * factor.a + factor.b * factor.b
  }
}

design "cube" {
  type       = "factorial"
  replicates = 2
}

experiment "plane" {
  response = response.cost
  design   = design.cube
  model    = "first_order"
  validate { replicates = 5 }
}

optimize "disc" {
  response = response.cost
  factors  = [factor.a, factor.b]
  constraint "round" {
    value = response.load
    max   = 2
  }
  constraint "lean" {
    value = factor.a - factor.b
    max   = 0.2
  }
  stop { max_runs = 60 }
}
