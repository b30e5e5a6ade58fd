package schemas_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/schemas"
)

func BenchmarkDecode(b *testing.B) {
	batch := planted.Families(1, 1024, 2000, 20, 0.01)
	plainArrow, _ := schemas.EncodeArrow(batch, "")
	for i := range batch.Len() {
		batch.IDs, batch.Objective = append(batch.IDs, "s"+strconv.Itoa(i)), append(batch.Objective, 1234.5678)
	}
	one := batch.Slice(0, 1)
	labelledArrow, _ := schemas.EncodeArrow(batch, "fitness")
	arrowRow, _ := schemas.EncodeArrow(&one, "fitness")
	text, _ := schemas.EncodeJSON(&one, "fitness")
	digits := digitsOf(one)[0]
	for _, c := range []struct{ name, objective, message string }{
		{"string", "fitness", string(text)},
		{"list", "", `{"bits": [` + strings.Join(strings.Split(digits, ""), ", ") + `]}`},
		{"bare", "", digits},
		{"arrow", "", string(plainArrow)},
		{"arrow with ids", "fitness", string(labelledArrow)},
		{"arrow of one row", "fitness", string(arrowRow)},
	} {
		b.Run(c.name, func(b *testing.B) {
			decoder, message := schemas.NewDecoder(schemas.Selection{Objective: c.objective}), []byte(c.message)
			b.SetBytes(int64(len(message)))
			b.ReportAllocs()
			for b.Loop() {
				decoder.Recycle()
				if _, err := decoder.Decode(message); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
