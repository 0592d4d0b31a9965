"""The three methods of Sun, Xiao and Tan (2023), as the paper gives them."""
