"""DATASUS's own monthly files: CNES equipment and SIA production, from the server to the totals that are kept."""
