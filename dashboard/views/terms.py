"""The statistics words of the pages, in plain language."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Term:
    name: str
    mention: str
    """A pattern for the word on a screen."""
    meaning: str


TERMS = (
    Term(
        "Abundance", r"abundance",
        "The number of animals in a place, whether or not they were seen.",
    ),
    Term(
        "Adjustment terms", r"adjustment|cosine|hermite|polynomial",
        "Waves or powers of distance that bend a detection curve to fit the data. Each order adds a "
        "parameter: cosine:2,3 is the second and third waves.",
    ),
    Term(
        "AIC", r"\bAIC\b",
        "A score for comparing models fitted to the same data. It rewards fit and charges for each "
        "extra term. Lower is better, and a gap under 2 means little.",
    ),
    Term(
        "AR(1)", r"\bAR\(1\)|\bdrifts?\b",
        "A pattern that drifts: each year's is the last year's, a little faded, plus something new.",
    ),
    Term(
        "Association", r"\ban association",
        "Two things that go together, such as forest and birds. One need not cause the other: places "
        "with more forest may also be wetter, or quieter.",
    ),
    Term(
        "Availability", r"availab(ility)|haul-?out|g\(0\)",
        "The share of animals that could be seen at all, such as seals hauled out or whales at the "
        "surface. For transects, g(0) is the chance of seeing one on the line itself.",
    ),
    Term(
        "Bayes factor", r"Bayes factor",
        "How many times more probable the data are under one model than under the best. On the log "
        "scale, −1 is weak evidence against it, and −3 is strong.",
    ),
    Term(
        "Bayesian p", r"Bayesian",
        "How often data simulated from the fitted model fit it worse than the real data do. Near 0.5 is "
        "good; near 0 or 1, the model is wrong.",
    ),
    Term(
        "Bias", r"\bbias|misleads",
        "An error that leans the same way in survey after survey. More effort does not remove it, and "
        "the interval does not show it.",
    ),
    Term(
        "Block kriging", r"kriging|SPEDRA|SPEDAR|FPBK",
        "Predicting each site that was not counted from those that were, with more weight on near ones, "
        "and adding the predictions up. FPBK, finite population block kriging, is its plain form; "
        "SPEDRA and SPEDAR also correct for missed animals.",
    ),
    Term(
        "Bootstrap", r"bootstrap|resampled",
        "Finding how much an estimate could vary by drawing from the data at hand again and again, and "
        "estimating each time.",
    ),
    Term(
        "Centring", r"centring|centred",
        "Taking a covariate's average out of it, so that its differences between places and between "
        "years can have different effects.",
    ),
    Term(
        "Closure", r"closure|came or went|come and go",
        "That the same individuals are at a site on every visit; or for occupancy, that it stays "
        "occupied or empty. If they come and go, the total is too high.",
    ),
    Term(
        "Coordinate system", r"coordinate system|\bEPSG\b|\bCRS\b|easting|northing",
        "What a file's positions mean, such as degrees or metres east and north in a certain zone. Each "
        "has an EPSG code: 4326 is longitude and latitude.",
    ),
    Term(
        "Correction", r"\bcorrections\b|cue rate|decay",
        "A number from another study by which the total is divided, such as the share at the surface, "
        "the calls a bird makes a minute, or the days that dung lasts.",
    ),
    Term(
        "Covariance", r"covariance|correlation|Matérn|exponential|spherical|gaussian",
        "How alike the counts at two places tend to be, by the distance between them; on a scale of 0 "
        "to 1, their correlation. Exponential, spherical, Gaussian and Matérn are shapes in which it "
        "can fade.",
    ),
    Term(
        "Covariate", r"covariate",
        "Something measured at each place, such as forest cover, that helps to predict how many animals "
        "are there or how easily they are seen.",
    ),
    Term(
        "Coverage", r"coverage|hold the true|each with a known total",
        "The share of surveys whose interval holds the true total. It can be measured only by "
        "simulation, where the truth is known.",
    ),
    Term(
        "CV", r"\bCV\b|precision",
        "The coefficient of variation: the standard error as a share of the total. With a CV of 10%, "
        "nine surveys in ten come within about 16% of the truth.",
    ),
    Term(
        "Delta method", r"delta method",
        "A formula that carries the errors of a model's parts through to the total. It is quicker than "
        "the bootstrap, and rougher.",
    ),
    Term(
        "Density", r"\bdensity",
        "Animals for each unit of area.",
    ),
    Term(
        "Design-based estimate", r"design-based|simple average|naive|random sampling|ratio estimator|Jolly",
        "A total that relies on the plots having been placed at random, and uses no map: the mean "
        "count, scaled up to the whole area.",
    ),
    Term(
        "Detection", r"detection|sightability|\bmissed\b",
        "The chance that an animal that is there is seen. Sightability trials measure it with marked "
        "animals; distances and repeat visits reveal it too. "
        "A detection is a visit that found the species.",
    ),
    Term(
        "Detection curve", r"detection curve|half-normal|hazard.rate|spline|shoulder",
        "How the chance of seeing an animal falls with distance. A half-normal is bell-shaped. A hazard "
        "rate stays high for longer, which is its shoulder. A spline takes its shape from the data.",
    ),
    Term(
        "DIC", r"\bDIC\b",
        "The deviance information criterion: like AIC, but it can count a field's complexity too. "
        "Lower is better, and a gap under 2 means little.",
    ),
    Term(
        "Distance classes", r"distance class|into classes",
        "Bands of distance, such as 0 to 10 m. Only the number of sightings in each is fitted, which suits "
        "distances that were rounded or judged by eye.",
    ),
    Term(
        "Distance sampling", r"distance sampling|conventional|perpendicular",
        "Finding the share that was missed from how sightings thin out with their distance from a point, "
        "or perpendicular to a line: straight across. Its conventional form uses no map.",
    ),
    Term(
        "Effective distance", r"effective (half-width|radius)",
        "The distance at which as many groups were seen beyond it as were missed within it: a half-width "
        "for lines, and a radius for points.",
    ),
    Term(
        "Effort", r"\beffort\b",
        "How much was searched: the number of plots or sites, the length of line, or a point's visits, time "
        "or snapshots.",
    ),
    Term(
        "Encounter history", r"\bhistor",
        "On which visits, or by which observers, an animal was seen. 101 is the first and the third, but "
        "not the second.",
    ),
    Term(
        "Encounter rate", r"encounter rate",
        "Sightings for each unit of effort. How it varies between transects is most of the error.",
    ),
    Term(
        "Estimator", r"estimator",
        "A rule that turns counts into a total and an interval. Also called a method here.",
    ),
    Term(
        "Expected", r"\bexpect(ed|s)\b|\bfitted\b|\bpredicted\b",
        "What the model gives for a place, on average. The fitted or predicted value is the same thing. "
        "A real count scatters round it.",
    ),
    Term(
        "GeoPackage and GeoTIFF", r"GeoPackage|GeoTIFF|shapefile|\bpolygons?\b",
        "Files for a GIS. A GeoPackage or a shapefile holds points, lines or polygons, which are "
        "outlines of areas. A GeoTIFF holds a map as pixels.",
    ),
    Term(
        "Hierarchical model", r"hierarchical",
        "A model in two layers: how many animals live at each site, and which of them are seen.",
    ),
    Term(
        "Hull", r"\bhull\b",
        "The outline that a string would make if it were pulled tight round some points.",
    ),
    Term(
        "Identified", r"identified",
        "Whether the data can fix a number at all. A total is not identified if a few that are easy to "
        "detect and very many that are hard to detect explain the records equally well.",
    ),
    Term(
        "Intercept", r"intercept",
        "A model's baseline: its value where every covariate is zero.",
    ),
    Term(
        "Interval", r"\binterval",
        "A span of totals that the data agree with. At a level of 90%, the method is meant to hold the "
        "true total in nine surveys out of ten.",
    ),
    Term(
        "Knot", r"\bknot",
        "An anchor point of the density map, which is a sum of smooth bumps, one on each knot. More "
        "knots allow more detail.",
    ),
    Term(
        "Level", r"interval level|level promised|promised",
        "The share of surveys in which an interval is meant to hold the true total. A higher level "
        "gives a wider interval.",
    ),
    Term(
        "LGCP", r"\bLGCP\b|point process",
        "A log-Gaussian Cox process, which is a point process: animals fall at random, more thickly "
        "where a smooth, unknown density map is high.",
    ),
    Term(
        "Likelihood", r"likelihood|\bREML\b|\bML\b",
        "How well some values of a model's parameters explain the data. Fitting finds the values that "
        "explain them best. That is maximum likelihood (ML). Its restricted form (REML) is less biased "
        "in small samples.",
    ),
    Term(
        "Log odds", r"\bodds\b|logit|logistic",
        "A chance of 75% is odds of 3 to 1. Covariates act on the log of the odds, or logit, on which 0 "
        "is 50%, 1 is 73%, and −1 is 27%.",
    ),
    Term(
        "Log scale", r"\blog\b|logarithm|lognormal",
        "A scale on which equal steps are equal ratios, such as 1, 10, 100. A lognormal quantity is "
        "bell-shaped on it, so its interval reaches further up than down.",
    ),
    Term(
        "Median", r"\bmedian",
        "The middle value: half lie below it, and half above.",
    ),
    Term(
        "Mesh", r"\bmesh",
        "The triangles on which the density map of distance sampling is worked out. It is fine enough when "
        "a finer one hardly moves the total.",
    ),
    Term(
        "Mixture", r"(?<!N-)mixture|how sites differ",
        "How the true number varies among sites that are otherwise alike: Poisson, negative binomial "
        "or zero-inflated. The choice can move the total far.",
    ),
    Term(
        "Negative binomial", r"negative.binomial|log size",
        "A distribution of counts that are more uneven than the Poisson. The smaller its size, the "
        "more of the total is at a few crowded sites.",
    ),
    Term(
        "Occupancy", r"occupancy|occupied",
        "Whether a species is present at a site, in any number, and whether or not it was found. Repeat "
        "visits show how often it is overlooked. It says where the species lives, and not how many do.",
    ),
    Term(
        "Occurrence", r"occurrence",
        "The chance that at least one animal lives in a cell.",
    ),
    Term(
        "OD, WR, TG and TL", r"\b(OD|WR|TG|TL)\b|classical|\bweighted \(",
        "Ver Hoef and Jansen's ways to measure overdispersion. OD, the classical one, treats all plots "
        "alike. WR gives more weight to full ones. TG leaves out the emptiest, and TL widens only the "
        "part of the error that comes from the others.",
    ),
    Term(
        "Overdispersion", r"overdispersion|companions|\bherd|in a group|cluster(ing|ed animals)",
        "Counts that vary more than chance alone would make them, mostly because animals gather. "
        "Ignoring it makes intervals too narrow.",
    ),
    Term(
        "Parameter", r"parameter",
        "A number in a model that is estimated from the data, such as the effect of forest.",
    ),
    Term(
        "Plain", r"\bplain (\(|uses|estimator)|is Plain",
        "A total that uses no map: the counts, weighted for effort and scaled up. Its interval comes "
        "from the differences between whole strips, lines or blocks.",
    ),
    Term(
        "Plot", r"\bplots?\b",
        "A patch of ground, or a photo, in which the animals are counted.",
    ),
    Term(
        "Poisson", r"poisson|chance alone",
        "The scatter in counts that chance alone makes, when animals ignore each other.",
    ),
    Term(
        "Power", r"\bpower\b|false alarm",
        "The chance that two surveys show a decline that is really there.",
    ),
    Term(
        "Prior and posterior", r"\bpriors?\b|posterior|penalised complexity",
        "What is assumed about a quantity before the data, and what is known of it after them. A "
        "penalised complexity prior leans towards the simpler model.",
    ),
    Term(
        "Probability density", r"probability density",
        "The height of a curve that shows which values are likely. It has nothing to do with the "
        "density of animals.",
    ),
    Term(
        "Range", r"\branges?\b(?! of totals)",
        "The distance beyond which two places are hardly alike, or how far a knot's bump reaches.",
    ),
    Term(
        "Region", r"\bregion\b",
        "The whole area whose total is wanted, searched or not. Its parts are subareas, or management "
        "units.",
    ),
    Term(
        "Removal", r"\bremoval",
        "Counting in several passes, each of which records only the animals not found before. How fast "
        "the counts fall shows how many are left.",
    ),
    Term(
        "Repeated counts", r"repeated counts|N-mixture",
        "Counts of a site on several visits, without telling individuals apart. The N-mixture model "
        "finds the share that was missed from how a site's counts vary.",
    ),
    Term(
        "Residual", r"residual|\bmiss\b",
        "Or miss: a count less what the model expected there. "
        "Patterns among residuals show where the model is "
        "wrong.",
    ),
    Term(
        "Robust", r"\brobust",
        "The default interval for plots. It measures the scatter plot by plot, allows for herds that "
        "span plots, and needs no trim.",
    ),
    Term(
        "RWPCI", r"RWPCI",
        "The relative width of the posterior credible interval: the span of the middle half of a "
        "place's likely densities, divided by their median. Higher is less sure.",
    ),
    Term(
        "Sample fraction", r"sample fraction",
        "The share of each strip or circle that was watched, such as one side of a line, or a camera's "
        "angle of view over 360°.",
    ),
    Term(
        "Seed", r"\bseed\b",
        "The number that starts the random draws. The same seed gives the same result.",
    ),
    Term(
        "Segment", r"\bsegment",
        "A short piece of a transect, with its own length and conditions.",
    ),
    Term(
        "Simulation", r"simulat",
        "Making up a population whose total is known, and surveying it by computer. Simulation error is "
        "the wobble that comes of doing so only some hundreds of times.",
    ),
    Term(
        "Site", r"\bsites?\b|\bcells?\b|\bframe\b",
        "One of the cells into which a region is divided, of which some are searched. The list of them "
        "all is the frame.",
    ),
    Term(
        "Spatial field", r"\bfield\b",
        "The smooth pattern of rich and poor places that covariates leave unexplained.",
    ),
    Term(
        "Spatially balanced", r"spatially balanced|systematic|unbalanced",
        "Ways to place plots. Systematic ones lie on a regular grid. Balanced ones are random, but "
        "spread evenly. Unbalanced ones crowd into one part.",
    ),
    Term(
        "Standard deviation", r"standard deviation|\bSD\b|\bvariances?\b",
        "Or SD: how far values typically lie from their average. Its square is the variance.",
    ),
    Term(
        "Standard error", r"standard error|\bSE\b|\bdoubt in",
        "Or SE: how far off an estimate typically is, over many surveys like this one. A 90% interval "
        "reaches about 1.6 of them each way.",
    ),
    Term(
        "Stratum", r"\bstrat(a|um)",
        "A class of sites that are expected to be alike, such as good and poor habitat. Each is sampled "
        "and estimated on its own.",
    ),
    Term(
        "Test of fit", r"Cramér|chi-square|test of fit",
        "Whether the data could have come from the fitted model: Cramér-von Mises for exact distances, and "
        "chi-square for classes and counts. A p under 0.05 says that they fit poorly.",
    ),
    Term(
        "Transect", r"transect",
        "A line along which observers fly, sail or walk, or a point at which they or a camera stand, to "
        "record what they see.",
    ),
    Term(
        "Trend", r"\btrend\b",
        "The steady part of a population's change, as a percentage a year, apart from its ups and "
        "downs.",
    ),
    Term(
        "Trim", r"\btrim",
        "The share of plots, emptiest first, that are left out when overdispersion is measured. They "
        "still count in the total.",
    ),
    Term(
        "Truncation", r"truncation",
        "The distance from the line or point beyond which sightings are left out. A left truncation leaves "
        "out the nearest ones too.",
    ),
    Term(
        "Two observers", r"two observers|\bp\(0\)|recapture",
        "What one observer saw and the other missed tells how many both missed. So p(0), the chance of "
        "being seen at distance 0, is estimated, and not taken to be 1.",
    ),
    Term(
        "Variogram", r"variogram|semivariance",
        "A chart of how unlike two counts are (their semivariance) against the distance between them. "
        "If it rises, near sites help to predict each other.",
    ),
    Term(
        "Zero-inflated", r"zero.inflated|zero share",
        "A mixture in which some share of the sites is unsuitable and always empty. The others are Poisson.",
    ),
)  # fmt: skip
