# Each scale and family of model.
study "fits" { edition = 2 }

factor "a" { range = [1, 3] }
factor "b" { range = [10, 20] }

response "time" { transform = box_cox(0.3) }
response "rate" { transform = "reciprocal" }
response "late" {}
response "faults" {}
response "exact" {}

simulator "formula" {
  outputs = {
    time   = exp(pow(factor.a - 2, 2) + factor.b / 10 + normal(0, 0.2))
    rate   = 1 / (factor.a + factor.b / 5 + normal(0, 0.1))
    late   = uniform(0, 1) < factor.a * factor.b / 70 ? 1 : 0
    faults = floor(exponential(factor.a))
    exact  = sin(3 * factor.a) * factor.b
  }
}

design "grid" {
  type       = "factorial"
  levels     = 4
  replicates = 3
}

experiment "time" {
  response = response.time
  design   = design.grid
  model    = "second_order"
}
experiment "rate" {
  response = response.rate
  design   = design.grid
}
experiment "logistic" {
  response = response.late
  design   = design.grid
  family   = "binomial"
}
experiment "chance" {
  response = response.late
  design   = design.grid
  model    = "kriging"
}
experiment "count" {
  response = response.faults
  design   = design.grid
  model    = "kriging"
}
experiment "exact" {
  response = response.exact
  design   = design.grid
  model    = "kriging"
}
