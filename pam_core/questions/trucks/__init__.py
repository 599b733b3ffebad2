"""Where should the trucks go, and when?"""
