"""What titles, headings, codes and names mean."""
