# Takes a model from gstat::vgm apart into keywords.

variogram_models <- c(
  Exp = "exponential", Gau = "gaussian", Sph = "spherical", Mat = "matern"
)

expand_variogram <- function(keywords) {
  model <- keywords[["model"]]
  if (!inherits(model, "variogramModel")) {
    return(keywords)
  }
  own <- c("range", "sill", "nugget", "smoothness", "anisotropy")
  twice <- intersect(own, names(keywords))
  if (length(twice) > 0) {
    fail(sprintf("`%s` cannot go with a model from vgm", twice[1]))
  }
  keywords[["model"]] <- NULL
  c(keywords, variogram_keywords(as.data.frame(unclass(model))))
}

variogram_keywords <- function(parts) {
  nugget <- parts$model == "Nug"
  main <- parts[!nugget, ]
  kind <- variogram_models[as.character(main$model)]
  if (length(kind) != 1 || is.na(kind)) {
    fail(sprintf(
      "`model` is %s; it must be one of %s, with or without a nugget",
      paste(parts$model, collapse = " + "), toString(names(variogram_models))
    ))
  }
  if (anyNA(c(parts$psill, main$range))) {
    fail("`model` has a sill or a range that is NA; fit it first")
  }
  if (main$ang2 != 0 || main$ang3 != 0 || main$anis2 != 1) {
    fail("`model` is anisotropic in three dimensions, and can be so in two")
  }
  keywords <- list(
    model = kind[[1]], range = main$range, sill = main$psill,
    nugget = sum(parts$psill[nugget])
  )
  if (kind == "matern") keywords$smoothness <- main$kappa
  if (main$anis1 != 1) keywords$anisotropy <- c(main$ang1, main$anis1)
  keywords
}
