# Searches whose models have two parts.
study "parts" { edition = 2 }

factor "a" {
  min = -3
  max = 3
}

response "rare" {}
response "tails" {}

simulator "formula" {
  outputs = {
    rare  = factor.a + (uniform(0, 1) < 0.2 * exp(-factor.a) ? 50 : 0)
    tails = 0.5 * pow(factor.a - 1, 2) + exp(normal(0, 1.2))
  }
}

optimize "rare" {
  response = response.rare
  stop { max_runs = 120 }
}

optimize "tails" {
  response = response.tails
  streams  = "independent"
  stop { max_runs = 300 }
}
