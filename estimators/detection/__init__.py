"""The probability that an animal is seen: by distance, on repeat visits, or from trials."""
