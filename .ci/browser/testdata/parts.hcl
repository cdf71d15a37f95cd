# Searches whose models have two parts, or a logarithmic link.
study "parts" { edition = 2 }

factor "a" {
  min = -3
  max = 3
}

response "rare" {}
response "tails" {}
response "wait" {}

simulator "formula" {
  outputs = {
    rare  = factor.a + (uniform(0, 1) < 0.2 * exp(-factor.a) ? 50 : 0)
    tails = 0.5 * pow(factor.a - 1, 2) + exp(normal(0, 1.2))
    wait  = exponential(40 * exp(factor.a))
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

optimize "limited" {
  response = response.tails
  constraint "wait" {
    value = response.wait
    max   = 40
  }
  stop { max_runs = 100 }
}
