"""The topics of a case: how each is checked and which components it adds. `order.py` lists them."""
