"""What outlasts a job: digests of code, stored fits, and what a study is missing."""
