package web

import (
	"slices"

	"github.com/quasi/quasi/connectors/internal/findings"
	"github.com/quasi/quasi/schemas"
)

// These limits hold for each population.
const (
	maxMoments        = 2000
	maxSlidingMoments = 1000
	maxPresences      = 60_000 // over all moments
	maxPictures       = 200
	// lastMoments are kept of a population that has to make room.
	lastMoments = 16
)

// maxHeldBytes is the memory for all histories of a sink.
const maxHeldBytes = 256 << 20

// roomForEarlier shares half of a sink's memory among the populations, for the pictures before their newest.
func roomForEarlier(bytes, populations int) int { return bytes / 2 / populations }

// A moment is one result on the charts. Its number counts the population's results before it.
type moment struct {
	Number   int    `json:"number"`
	Step     string `json:"step"`
	RowsSeen int64  `json:"rowsSeen"`
	arrival
	Best      *float64 `json:"best"`
	Mean      *float64 `json:"mean"`
	Diversity *float64 `json:"diversity"`
	Backbone  int      `json:"backbone"`
	Clusters  int      `json:"clusters"`
	Families  *int     `json:"families"`
	// Outliers is their share of the weight.
	Outliers float64 `json:"outliers"`
	present  []presence
}

// An arrival is what only a live page knows of a result. The time is in milliseconds.
type arrival struct {
	Time int64 `json:"time,omitempty"`
	Lag  int64 `json:"lag"`
}

// A presence is one family at one moment.
type presence struct {
	schemas.Lineage
	share float64
	best  *float64
}

func newMoment(number int, result *schemas.Result, came arrival) moment {
	s := summarize(result)
	m := moment{
		Number: number, Step: shorten(string(result.Step)), RowsSeen: result.RowsSeen, arrival: came,
		Best: result.Best, Mean: result.Mean, Diversity: result.Diversity,
		Backbone: s.Backbone, Clusters: s.Clusters, Families: s.FamilyCount,
	}
	outliers := 1.0
	for i := range result.Families {
		family := &result.Families[i]
		share := findings.Share(family, result)
		if outliers -= share; i < maxGroups {
			m.present = append(m.present, presence{schemas.Lineage{Name: family.Name, Born: family.Born, Parent: family.Parent}, share, family.Best})
		}
	}
	m.Outliers = roundedShare(outliers)
	return m
}

// A history keeps a bounded, evenly spaced choice of a population's results: as moments those whose number is a
// multiple of a stride, and as pictures those whose number is a multiple of a longer one. It always has the newest as both.
// A stride doubles whenever it lets too many through.
type history struct {
	// sliding drops the oldest moments, where otherwise their stride would double.
	sliding bool
	added   int
	goal    string

	moments   []moment
	presences int
	pictures  []*picture
	// The strides are 2 to the power of these.
	momentLevel, pictureLevel int
}

// add takes the next result, with its picture. The pictures before it get so many bytes of room.
func (h *history) add(result *schemas.Result, newest *picture, came arrival, room int) {
	newest.number = h.added
	h.added, h.goal = h.added+1, result.Goal
	h.addMoment(newMoment(newest.number, result, came))
	h.pictures = append(h.pictures, newest)
	h.pictureLevel = max(h.pictureLevel, h.momentLevel)
	for {
		h.pictures = slices.DeleteFunc(h.pictures, func(p *picture) bool {
			return p.number < h.moments[0].Number || !h.keeps(p.number, h.pictureLevel)
		})
		switch {
		case len(h.pictures) <= maxPictures && bytesOf(h.earlier()) <= room:
			return
		case len(h.pictures) == 2: // No stride would drop the number 0.
			h.pictures = slices.Delete(h.pictures, 0, 1)
		default:
			h.pictureLevel++
		}
	}
}

func (h *history) keeps(number, level int) bool { return number%(1<<level) == 0 || number == h.added-1 }

func (h *history) addMoment(newest moment) {
	if last := len(h.moments) - 1; last >= 0 && !h.keeps(h.moments[last].Number, h.momentLevel) {
		h.presences -= len(h.moments[last].present)
		h.moments = h.moments[:last]
	}
	h.moments = append(h.moments, newest)
	h.presences += len(newest.present)

	for h.sliding && (len(h.moments) > maxSlidingMoments || h.presences > maxPresences) {
		h.dropOldest()
	}
	for len(h.moments) > maxMoments || h.presences > maxPresences {
		h.momentLevel++
		h.moments = slices.DeleteFunc(h.moments, func(m moment) bool { return !h.keeps(m.Number, h.momentLevel) })
		h.presences = 0
		for _, m := range h.moments {
			h.presences += len(m.present)
		}
	}
}

func (h *history) dropOldest() {
	h.presences -= len(h.moments[0].present)
	h.moments[0], h.moments = moment{}, h.moments[1:]
}

// shrink drops the pictures, and all but the last few moments.
func (h *history) shrink() {
	for len(h.moments) > lastMoments {
		h.dropOldest()
	}
	h.moments, h.pictures, h.pictureLevel = slices.Clone(h.moments), nil, 0
}

// newest is nil in a history without pictures.
func (h *history) newest() *picture { return h.picture(h.added - 1) }

func (h *history) earlier() []*picture { return h.pictures[:max(len(h.pictures)-1, 0)] }

// picture returns the picture with a number, or nil.
func (h *history) picture(number int) *picture {
	if i, found := slices.BinarySearchFunc(h.pictures, number, func(p *picture, number int) int { return p.number - number }); found {
		return h.pictures[i]
	}
	return nil
}

func (h *history) clone() history {
	clone := *h
	clone.moments, clone.pictures = slices.Clone(h.moments), slices.Clone(h.pictures)
	return clone
}

// bytes estimates the memory that the history holds.
func (h *history) bytes() int {
	const perMoment, perPresence = 200, 80
	return len(h.moments)*perMoment + h.presences*perPresence + bytesOf(h.pictures)
}

func bytesOf(pictures []*picture) (total int) {
	for _, p := range pictures {
		total += p.bytes
	}
	return total
}
