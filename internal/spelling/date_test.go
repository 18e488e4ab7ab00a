package spelling

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParseMoment(t *testing.T) {
	for want, spellings := range map[string][]string{
		"2024-01-31 00:00": {
			"2024-01-31", "2024/1/31", "31.01.2024", "31/1/24", "20240131", "31 Jan 2024", "31-JAN-24", "31JAN2024",
			"Wednesday, January 31st, 2024", "31 janv. 2024", "31 de enero de 2024", "2024年1月31日", "2024-W05-3",
		},
		"2024-01-31 20:30": {
			"2024-01-31T20:30:00Z", "2024-01-31 21:30+01:00", "31/01/2024 8:30 PM", "202401312030", "20240131T2030",
			"2024-01-31 20:30:00.000 UTC", "31JAN2024:20:30:00", "31.1.2024 20h30", "2024-01-31T15:30-0500",
		},
		"2024-04-01 00:00": {"2024-04", "4/2024", "Apr-24", "April 2024", "2024Q2", "Q2 2024", "2024M04", "202404"},
	} {
		for _, text := range spellings {
			m, ok := ParseMoment(text)
			require.True(t, ok, text)
			date, ok := m.Date(DayFirst)
			require.True(t, ok, text)
			assert.Equal(t, want, date.Add(m.Clock-m.Offset).Format("2006-01-02 15:04"), text)
		}
	}
	for _, text := range []string{"", "Alder", "12.5", "2024.5", "1-2", "51-003-0001", "2024-02-30", "13/13/2024", "70110001", "Mayfield", "S1"} {
		_, ok := ParseMoment(text)
		assert.False(t, ok, text)
	}
}

func TestADateThatDoesNotShowItsOrder(t *testing.T) {
	m, _ := ParseMoment("01/02/03")
	for order, want := range map[DateOrder]string{DayFirst: "2003-02-01", MonthFirst: "2003-01-02", YearFirst: "2001-02-03"} {
		date, ok := m.Date(order)
		assert.True(t, ok)
		assert.Equal(t, want, date.Format(time.DateOnly))
	}
}
