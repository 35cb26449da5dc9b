"""The other examples of repeat visits, and the breaches of their check, in a real browser."""

import pytest


@pytest.mark.journey
def test_an_example_of_counts_shows_its_breaches(screen):
    screen.choose("Kind of survey", "Repeat visits")
    screen.slide("Sites", 60)
    screen.choose("Example", "Counts")
    screen.choose("Spatial field and site noise", "Off")
    screen.sees("Simulated thrushes")
    screen.simulate_until(2)
    screen.sees("On half of the visits, at random")
    screen.sees("5% of the sightings are counted twice")
