#!/bin/bash
#SBATCH --ntasks=1000
#SBATCH --time=12:00:00
# Stops ten minutes before the allocation ends. Submit it again to resume.
mpirun tracecount count queue.c -D N=8 --engine trust --time 42600 --checkpoint queue.checkpoint --json > queue.json
