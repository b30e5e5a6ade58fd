package schemas_test

import (
	"strings"
	"testing"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

func TestAnAbsentValueIsZeroOnlyInOneHotRows(t *testing.T) {
	labeler, err := schemas.NewLabeler(&schemas.Result{
		Rows: 2, Variables: 3, Names: []string{"roof=blue", "roof=red", "roof=slate"},
		Families: []schemas.Family{{Name: "F1", Size: 2, Profile: "090", Radius: 1}},
	})
	if err != nil {
		t.Fatal(err)
	}
	rows := &kernel.Batch{Variables: 2, Names: []string{"roof=red", "roof=slate"}, Bits: []uint64{0b01, 0b10}}
	labels, err := labeler.Append(nil, rows)
	if err != nil || labels[0].Distance != 0 || labels[1].Distance != 2 {
		t.Errorf("got %+v and the error %v, want the distances 0 and 2", labels, err)
	}
	for _, rows.Bits[1] = range []uint64{0b00, 0b11} {
		if _, err := labeler.Append(nil, rows); err == nil || !strings.Contains(err.Error(), `"roof=blue"`) {
			t.Errorf("the row %02b gave the error %v, want one about the missing variable", rows.Bits[1], err)
		}
	}
}
