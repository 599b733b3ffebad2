"""With this much money a year, what should we do?"""
