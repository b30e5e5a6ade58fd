package terminal

import (
	"math"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"
	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// widths does not follow the locale, so that equal results give equal text everywhere.
var widths = &runewidth.Condition{StrictEmojiNeutral: true}

func cells(text string) int { return widths.StringWidth(text) }

func clip(text string, width int) string { return widths.Truncate(text, width, "…") }

// harmless makes a user's id, key or name fit to print: control characters, direction marks and
// invalid bytes appear as Go escapes, and the result takes at most width cells.
func harmless(text string, width int) string {
	quoted := strconv.QuoteToGraphic(text)
	return clip(unescapePrintable.Replace(quoted[1:len(quoted)-1]), width)
}

var unescapePrintable = strings.NewReplacer(`\\`, `\`, `\"`, `"`)

func count[N int | int64](n N) string { return message.NewPrinter(language.English).Sprint(n) }

// counted returns "1 row" or "2,000 rows".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return count(n) + " " + noun
}

// objective prints whole values in full, and others to six digits.
func objective(value *float64) string {
	if value == nil {
		return ""
	}
	if size := math.Abs(*value); size >= 1e5 && size < 1e15 {
		return strconv.FormatFloat(*value, 'f', 0, 64)
	}
	return strconv.FormatFloat(*value, 'g', 6, 64)
}

// amount prints a distance or an expected count: to a tenth, unless it is large.
func amount(value float64) string {
	if value >= 99.95 {
		return count(int64(math.Round(value)))
	}
	return strconv.FormatFloat(value, 'f', 1, 64)
}

// percent says 0% and 100% only where that is exact.
func percent(share float64) string {
	switch {
	case share > 0 && share < 0.005:
		return "<1%"
	case share >= 0.995 && share < 1-1e-9:
		return ">99%"
	}
	return strconv.Itoa(int(math.Round(100*share))) + "%"
}

func countedFamilies(n int) string {
	if n == 1 {
		return "1 family"
	}
	return count(n) + " families"
}

func assignment(name string, value int) string {
	return harmless(name, nameWidth) + "=" + strconv.Itoa(value)
}

func padded(text string, width int, left bool) string {
	if left {
		return widths.FillRight(text, width)
	}
	return widths.FillLeft(text, width)
}

func valueOf[T any](optional *T) (value T) {
	if optional != nil {
		value = *optional
	}
	return value
}

// bars are a dot for nothing, and then blocks of rising height and code point.
var bars = []rune("·▁▂▃▄▅▆▇█")

func consistentIn(pattern string) int { return len(pattern) - strings.Count(pattern, "#") }

// sketch draws a pattern in at most width cells. Each cell stands for a stretch of variables, and is as
// high as the share of them that are consistent. Only none gives a dot, and only all a full block.
func sketch(pattern string, width int) string {
	width = min(width, len(pattern))
	drawn := make([]rune, width)
	for i := range drawn {
		stretch := pattern[i*len(pattern)/width : (i+1)*len(pattern)/width]
		if consistent := consistentIn(stretch); consistent == 0 {
			drawn[i] = bars[0]
		} else {
			drawn[i] = bars[1+consistent*(len(bars)-2)/len(stretch)]
		}
	}
	return string(drawn)
}
