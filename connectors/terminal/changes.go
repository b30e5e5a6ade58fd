package terminal

import (
	"strings"

	"github.com/quasi/quasi/schemas"
)

// changes names the families that are new or gone since the population's result before. The first table says nothing of it.
func (s *screen) changes(result *schemas.Result) {
	if s.hasEarlier {
		if events := eventsOf(result); events != "" {
			s.paragraph(plain, "Since the last result: "+events)
		}
	}
}

// eventsOf returns text such as "new f4, f5 from f1; ended f2", or "".
func eventsOf(result *schemas.Result) string {
	var born, ended, events []string
	now := schemas.Provenance{Step: result.Step, RowsSeen: result.RowsSeen}.Moment()
	for _, f := range result.Families {
		switch {
		case f.Born != now:
		case f.Parent != "":
			born = append(born, harmless(f.Name+" from "+f.Parent, nameWidth))
		default:
			born = append(born, harmless(f.Name, idWidth))
		}
	}
	for _, name := range result.Ended {
		ended = append(ended, harmless(name, idWidth))
	}
	if born != nil {
		events = append(events, "new "+someOf(born))
	}
	if ended != nil {
		events = append(events, "ended "+someOf(ended))
	}
	return strings.Join(events, "; ")
}

func someOf(names []string) string {
	const most = 4
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return strings.Join(names[:most-1], ", ") + " and " + count(len(names)-most+1) + " more"
}
