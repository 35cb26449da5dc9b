# Prints the seconds that unmarked takes for the mallards, and for the scrub-jays with their total.
suppressMessages(library(unmarked))
usual <- function(work, times) median(replicate(times, system.time(work())[["elapsed"]]))

birds <- read.csv("mallard.csv")
by_visit <- function(stem) as.matrix(birds[paste0(stem, ".", 1:3)])
counts <- unmarkedFramePCount(
  by_visit("y"), birds[c("length", "elev", "forest")], list(ivel = by_visit("ivel"), date = by_visit("date"))
)
mallards <- function() suppressWarnings(pcount(~ ivel + date + I(date^2) ~ length + elev + forest, counts, K = 30))

points <- transform(read.csv("issj.csv"), km = elevation / 1000)
island <- transform(read.csv("cruz.csv"), km = elevation / 1000)
classes <- unmarkedFrameDS(
  as.matrix(points[1:3]), points[c("chaparral", "km")],
  dist.breaks = c(0, 100, 200, 300), survey = "point", unitsIn = "m"
)
jays <- function() {
  fit <- distsamp(~chaparral ~ chaparral + km, classes, output = "density", unitsOut = "ha")
  9 * sum(predict(fit, "state", island)$Predicted)
}

cat(usual(mallards, 3), usual(jays, 5))
