// Package names knows what the name of a column says about it, and how to list names.
package names

import (
	"fmt"
	"strings"
	"unicode"
)

// The names that tell what a column is, as stems.
var (
	// Solutions are usual for a whole solution.
	Solutions = Set("bits bitstring bit_string solution genome genotype genes chromosome individual sample variables")
	// Layouts are usual for packed bytes and lists of positions.
	Layouts = Set("ones indices packed")
	// Steps count the progress of a search.
	Steps = Set("generation gen n_gen iteration iter epoch step")
	// Counts say how often a sampler drew a solution.
	Counts = Set("num_occurrences num_oc")
	// Flags are the truth values that searches record beside their solutions.
	Flags = Set("feasible is_feasible infeasible valid is_valid is_satisfied elite is_elite is_best optimal is_optimal dominated")
	// NumberedMeasures are objectives and constraints only with a number: f1 and g2, but not f.
	NumberedMeasures = Set("f g cv constraint")
	// Doubtful names are as often bookkeeping as variables.
	Doubtful = Set("cv count counts status reads shots weight success converged accepted selected label target class")

	// measures are the other numbers that searches record.
	measures = Set(`id uuid idx index unnamed index_level level
		run trial seed island deme worker rank evaluation evaluations evals n_eval n_evals
		objective objectives obj fitness energy cost score loss profit value raw_y violation crowding_distance
		chain_break_fraction chain timestamp time elapsed runtime parent`)
	// measureEndings mark a measure whatever comes before them, as in parent_id.
	measureEndings = Set("id fitness objective generation")
)

// Set returns the words of a list.
func Set(list string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(list) {
		set[word] = true
	}
	return set
}

// Stem returns the words of a name in lower case, joined by "_", and whether it has digits too.
// So x_3, X[3] and x3 have one stem, and parentId has that of parent_id.
func Stem(name string) (stem string, numbered bool) {
	if word := strings.TrimRight(name, "0123456789"); !strings.ContainsFunc(word, func(r rune) bool { return r < 'a' || r > 'z' }) {
		return word, len(word) < len(name)
	}
	var words strings.Builder
	last := ' '
	for _, r := range name {
		numbered = numbered || unicode.IsDigit(r)
		if unicode.IsLetter(r) {
			if words.Len() > 0 && (!unicode.IsLetter(last) || unicode.IsLower(last) && unicode.IsUpper(r)) {
				words.WriteByte('_')
			}
			words.WriteRune(unicode.ToLower(r))
		}
		last = r
	}
	return words.String(), numbered
}

// IsMeasure reports whether a stem is that of a number which searches record beside their solutions.
func IsMeasure(stem string) bool {
	return measures[stem] || Steps[stem] || Counts[stem] || measureEndings[stem[strings.LastIndexByte(stem, '_')+1:]]
}

// Listed joins the first few of count things, and counts the rest.
func Listed(count, most int, describe func(i int) string) string {
	var shown []string
	for i := range min(count, most) {
		shown = append(shown, describe(i))
	}
	if count > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), count-most)
	}
	return strings.Join(shown, ", ")
}

// IsBookkeeping reports whether a name is that of something which searches record beside their solutions.
func IsBookkeeping(name string) bool {
	stem, _ := Stem(name)
	return IsMeasure(stem) || Flags[stem]
}

// Plural returns a count with its noun, as in "1 bit" and "2 bits".
func Plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
