tardy_jobs: 1
