# A mixture, whose sliders move one another.
study "mixture" { edition = 2 }

factor "flour" {
  min = 0.2
  max = 0.8
}
factor "sugar" {
  min = 0.1
  max = 0.7
}
factor "butter" {
  min = 0.1
  max = 0.7
}

constraint "whole" {
  value  = factor.flour + factor.sugar + factor.butter
  equals = 1
}
constraint "price" {
  value = factor.sugar + 3 * factor.butter
  max   = 1.7
}

response "taste" { goal = "maximize" }

simulator "formula" {
  outputs = { taste = 3 * factor.flour + 4 * factor.sugar + 5 * factor.butter + 14 * factor.flour * factor.sugar + normal(0, 0.1) }
}

design "blends" {
  type  = "optimal"
  model = "second_order"
  runs  = 14
}

experiment "taste" {
  design = design.blends
  model  = "second_order"
}

optimize "taste" {
  stop { max_runs = 40 }
}
