"""The requests of the golden vectors. Ids are permanent: add cases, never rename or alter one."""
