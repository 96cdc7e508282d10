"""Energy rules: nodes flip by their energy against a threshold that follows the frame."""
