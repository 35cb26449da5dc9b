web: python -m dashboard serve --public --port $PORT
