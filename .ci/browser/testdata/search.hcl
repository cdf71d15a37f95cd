# A kriging search over every sort of factor, under a limit on a response and some on the factors.
study "search" { edition = 2 }

factor "speed" {
  min  = 1
  max  = 9
  unit = "m/s"
}
factor "crews" {
  min  = 1
  max  = 6
  step = 1
}
factor "dose" {
  min   = 0.01
  max   = 100
  scale = "log"
}
factor "bore" { values = [10, 16, 25, 40] }
factor "rule" { levels = ["first", "<b>\"short\"</b>"] }

response "cost" {
  goal = "minimize"
  unit = "$"
}
response "delay" { unit = "min" }
response "scrap" {}

simulator "formula" {
  outputs = {
    cost  = 20 + 3 * factor.speed + 4 * factor.crews + pow(log10(factor.dose) - 0.5, 2) + abs(factor.bore - 20) / 5 + (factor.rule == "first" ? 1 : 0) + normal(0, 0.7)
    delay = 30 / factor.speed + 12 / factor.crews + normal(0, 0.3)
    scrap = factor.speed / 10 + normal(0, 0.05)
  }
}

constraint "power" {
  value = factor.speed * sqrt(factor.crews) - -1e-05 * max(factor.bore, 20) + (factor.rule != "first" ? round(log(factor.dose, 10), 1) : 0)
  max   = 9
}
constraint "fitting" {
  value  = factor.bore == 40 && !(factor.crews > 2)
  equals = false
}

optimize "cost" {
  response = response.cost
  constraint "wait" {
    value = response.delay
    max   = 13
  }
  stop { max_runs = 90 }
}

# Its ranges are the factors' own, and so reach past the study's constraints.
design "spread" {
  type = "latin_hypercube"
  runs = 30
}

experiment "map" {
  response = response.cost
  design   = design.spread
  model    = "kriging"
}
