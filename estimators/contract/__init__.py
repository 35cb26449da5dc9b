"""What every kind of survey must provide, and what is written once for all of them."""
