package reshape

import (
	"math"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// The stems of the names that the columns of a long table usually have, the likeliest first.
var (
	solutionNames = strings.Fields(`solution solution_id solution_number sol sol_id individual individual_id ind sample sample_id
		basket basket_id transaction transaction_id order_id plan plan_id id run run_id scenario index`)
	variableNames = strings.Fields(`variable variable_name var var_name varname variable_id gene locus feature item item_id product
		site planning_unit puid name key`)
	valueNames = strings.Fields("value val var_value x level selected chosen present bit allele solution")
	// groupNames tell solutions apart that have one label.
	groupNames = names.Set("run trial seed island deme worker chain")
	// attributeNames are of what solvers say about a variable beside its value.
	attributeNames = names.Set(`lb ub lower upper lower_bound upper_bound low_bound up_bound rc dj reduced_cost marginal scale
		coef coefficient obj_coef integer is_integer binary is_binary fixed`)
)

// longColumns has the places of the columns of a long table, and -1 for one that it lacks.
// Without values it lists only the variables that are 1.
type longColumns struct {
	id, variable, value int
	// named says that the column of the variables has a name that says so.
	named bool
	// mayBeOneSolution says that the names show variables and values, but no solutions.
	// The table is then one solution, unless a variable comes again.
	mayBeOneSolution bool
}

// longColumns goes by the names of the columns, and else by their values and their order.
func (s *Stage) longColumns(t *sample) (c longColumns) {
	free := t.where(func(column int) bool {
		name := t.Fields[column].Path()
		return name == s.Selection.ID && name != "" || !slices.Contains(s.Selection.Named(), name) && !attributeNames[t.stem(column)]
	})
	// take fills a place that is still -1 with the first free column that passes the test.
	take := func(place *int, test func(column int) bool) {
		if *place >= 0 {
			return
		}
		if i := slices.IndexFunc(free, test); i >= 0 {
			*place = free[i]
			free = slices.Delete(free, i, i+1)
		}
	}
	takeByName := func(place *int, stems []string, test func(column int) bool) {
		for _, wanted := range stems {
			take(place, func(column int) bool { return t.stem(column) == wanted && test(column) })
		}
	}
	holdsBits := func(column int) bool { return t.mostly(column, isBit) }
	holdsNumbers := func(column int) bool {
		return t.mostly(column, func(value *cell.Cell) bool { return !math.IsNaN(numberOf(value)) })
	}
	holdsLabels := func(column int) bool { return t.Fields[column].Name != "" && t.mostly(column, isLabel) }

	c.id, c.variable, c.value = -1, -1, -1
	takeByName(&c.variable, variableNames, holdsLabels)
	c.named = c.variable >= 0
	take(&c.id, func(column int) bool { return s.Selection.ID != "" && t.Fields[column].Path() == s.Selection.ID })
	takeByName(&c.id, solutionNames, holdsLabels)
	if c.named {
		takeByName(&c.value, valueNames, func(column int) bool { return holdsNumbers(column) && t.Fields[column].Name != "level_0" })
		if c.value < 0 && c.id >= 0 && s.Selection.ID == "" && t.stem(c.id) == "solution" && holdsBits(c.id) && !t.repeats(c.variable) {
			c.id, c.value = -1, c.id
		}
		numbersRows := c.id >= 0 && s.Selection.ID == "" && !t.repeats(c.id) && (t.stem(c.id) == "id" || t.stem(c.id) == "index")
		c.mayBeOneSolution = (c.id < 0 || numbersRows) && c.value >= 0 && (holdsBits(c.value) || t.stem(c.value) == "value")
	}
	// Beside a column x, one of bits is more likely a second variable than the solutions.
	besideX := c.value >= 0 && t.stem(c.value) == "x" && !t.repeats(c.variable)
	take(&c.id, func(column int) bool {
		return holdsLabels(column) && t.stem(column) != "value" && (!besideX || !holdsBits(column))
	})
	// pandas' melt may leave the solutions in an index without a name.
	take(&c.id, func(column int) bool {
		return column == 0 && t.Fields[0].Name == "" && c.named && t.repeats(c.variable)
	})
	take(&c.variable, func(column int) bool {
		name := t.Fields[column].Name // pandas' stack calls the variables level_1
		return holdsLabels(column) && !holdsBits(column) && (!names.IsBookkeeping(name) || name == "level_1")
	})
	takeByName(&c.value, valueNames, holdsNumbers)
	take(&c.value, func(column int) bool {
		return holdsBits(column) && t.Fields[column].Name != "" && !names.IsBookkeeping(t.Fields[column].Name)
	})
	return c
}
