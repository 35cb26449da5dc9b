"""Short lessons in survey design. Each runs the real estimators on small simulated surveys."""

from estimators.lessons import balance, intervals, knots, plot_size, sightability, visits

LESSONS = {
    module.LESSON.name: module.LESSON
    for module in (balance, intervals, knots, plot_size, sightability, visits)
}
