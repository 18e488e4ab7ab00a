package cli

import (
	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp/internal/table"
)

// addLayoutFlags adds the flags that say how a table of readings is laid out.
func addLayoutFlags(f *pflag.FlagSet, o *table.ReadingOptions) {
	f.StringVar((*string)(&o.Layout), "layout", "", "the `LAYOUT`: wide (a column per site), long (a row per site and time) or by-site (a row per site)")
	f.StringVar(&o.SiteColumn, "site-column", "", "the `COLUMN` that names the site, by heading or number; or a list")
	f.StringVar(&o.TimeColumn, "time-column", "", "the `COLUMN` of the time; or a list, such as year,month,day")
	f.StringVar(&o.ValueColumn, "value-column", "", "the `COLUMN` of a long table that holds the readings")
	f.StringArrayVar(&o.IgnoreColumns, "ignore-columns", nil, "a `LIST` of columns that are not readings")
	f.StringArrayVar(&o.UseColumns, "use-columns", nil, "a `LIST` of columns that are readings whatever they look like, or all")
	f.StringArrayVar(&o.Where, "where", nil, "read only the rows that meet a `CONDITION` such as pollutant=NO2; may be repeated")
	f.StringVar((*string)(&o.DateOrder), "date-order", "", "how to read a date such as 01/02/03: `dmy|mdy|ymd`")
	f.StringVar((*string)(&o.Every), "every", "", "average the readings over each `day|week|month`")
	f.BoolVar(&o.Anomalies, "anomalies", false, "take each site's mean for the calendar month off its readings")
}
