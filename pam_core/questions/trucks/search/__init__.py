"""What runs in the worker: PyVRP orders the stops, and integer programs choose them and bound the exams."""
