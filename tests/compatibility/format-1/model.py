def margin(p):
    return {"time": [0, 1, 2], "g": [2, 0.5 + p["x"], 2]}
