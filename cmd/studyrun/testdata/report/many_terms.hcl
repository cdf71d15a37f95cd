# A polynomial whose covariance is too large for a page.
study "many_terms" {}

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
factor "x13" { range = [0, 1] }
factor "x14" { range = [0, 1] }
factor "x15" { range = [0, 1] }
factor "x16" { range = [0, 1] }
factor "x17" { range = [0, 1] }
factor "x18" { range = [0, 1] }
factor "x19" { range = [0, 1] }
factor "x20" { range = [0, 1] }
factor "x21" { range = [0, 1] }

response "y" {}

simulator "formula" {
  outputs = { y = factor.x1 + normal(0, 0.1) }
}

design "spread" {
  type = "latin_hypercube"
  runs = 300
}

experiment "surface" {
  design = design.spread
  model  = "second_order"
}
