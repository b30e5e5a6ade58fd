package pairs

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// A pair is a line with a name and a value.
type pair struct {
	name, value string
	// separator is the character between them, or a space for any white space.
	separator byte
}

// cutPair tries the separators from the most telling to the least.
func cutPair(line string) (pair, bool) {
	line = strings.TrimRight(line, ",; \t")
	for _, separator := range []byte("=:;\t, ") {
		name, value := scan.CutLast(line)
		if separator != ' ' {
			at := lastOutsideBrackets(line, string(separator))
			if at < 0 {
				continue
			}
			name, value = strings.TrimSpace(line[:at]), strings.TrimSpace(line[at+1:])
		}
		// Other separators in a name or a value would make the line a row of a table.
		others := ",;|\t="
		if separator == ' ' || separator == ',' && !strings.Contains(value, ",") && strings.Contains(name, " ") && scan.IsDigits(value) && endsInNumber(name) {
			others += " "
		}
		if name == miplibObjective || lastOutsideBrackets(name, others) < 0 {
			name, value = unquote(name), unquote(value)
			if _, isValue := scan.Value(value); name != "" && (isValue || isWord(value)) {
				return pair{name, value, separator}, true
			}
		}
	}
	return pair{}, false
}

// endsInNumber shows that the comma in "x 1,0" is a decimal one.
func endsInNumber(name string) bool {
	_, last := scan.CutLast(name)
	return scan.IsNumber(last)
}

// isSentence tells a remark such as "Solved in 12 seconds" from a pair that is damaged.
func isSentence(line string) bool {
	words := 0
	for field := range strings.FieldsSeq(line) {
		if isWord(field) {
			words++
		}
	}
	return words > 2
}

func isWord(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && r != '_' })
}

// lastOutsideBrackets returns the place of the last of the characters that is neither in brackets nor in quotes, or -1.
// Solvers call variables x[1, 2] and y_('a', 3).
func lastOutsideBrackets(text, characters string) int {
	last, depth, quoted := -1, 0, false
	for i := range len(text) {
		switch letter := text[i]; {
		case letter == '"':
			quoted = !quoted
		case quoted:
		case letter == '[' || letter == '(' || letter == '{':
			depth++
		case letter == ']' || letter == ')' || letter == '}':
			depth--
		case depth == 0 && strings.IndexByte(characters, letter) >= 0:
			last = i
		}
	}
	return last
}

func unquote(text string) string {
	if n := len(text); n > 1 && text[0] == '"' && text[n-1] == '"' {
		return strings.ReplaceAll(text[1:n-1], `""`, `"`)
	}
	return text
}

// isComment is also true of the last line of a printed pandas Series.
func isComment(line string) bool {
	return line[0] == '#' || strings.HasPrefix(line, "//") || strings.HasPrefix(line, "dtype: ") || strings.Contains(line, ", dtype: ")
}

const (
	// miplibObjective is the name of the objective in the solutions of MIPLIB.
	miplibObjective = "=obj="
	// displayMark opens what a model in GLPK's MathProg displays.
	displayMark = "Display statement at line "
)

var (
	objectiveName = regexp.MustCompile(`^(?i:=obj=|obj|objval|(?:optimal |best )?objective(?:[ _]?(?:val|value))?|value of objective function)$`)
	// heading opens one of several solutions in a file.
	heading = regexp.MustCompile(`^(?i:[-=\s]*solution(?:\s+#?\d+:?|\s*#?\d*:)[-=\s]*|[-=]{3,})$`)
)

// statedObjective returns the value in a line, or a comment, that states the objective.
func statedObjective(line string) (value string, found bool) {
	line = strings.TrimLeft(line, "# ")
	if len(line) == 0 || !strings.ContainsRune(`=oObBvV"`, rune(line[0])) {
		return "", false
	}
	p, ok := cutPair(line)
	if !ok {
		p.name, p.value = scan.CutLast(line)
	}
	return p.value, objectiveName.MatchString(p.name) && scan.IsNumber(p.value)
}
