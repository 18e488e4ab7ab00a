library(testthat)
library(mesp)

test_check("mesp")
