"""Problems with known answers. Each kind takes a source of random numbers, and gives settings and a judge."""
