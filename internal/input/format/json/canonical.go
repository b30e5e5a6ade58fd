package json

import (
	"bytes"
	"strconv"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/canonical"
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/kernel"
)

// ReadCanonical reads one object whose bits and id are strings without escapes, and whose objective and weight are numbers.
// If it reports false, the batch is undefined.
func ReadCanonical(message []byte, c *canonical.Builder, batch *kernel.Batch) bool {
	var has canonical.Role
	var digits, id []byte
	var objective, weight float64
	rest, ok := cutMark(message, '{')
	for more := ok; more; rest, more = cutMark(rest, ',') {
		var key []byte
		key, rest = cutShortString(rest)
		role := c.RoleOf(key)
		if rest, ok = cutMark(rest, ':'); !ok || role == 0 || has&role != 0 {
			return false
		}
		switch has |= role; role {
		case canonical.AsBits:
			digits, rest = cutLongString(rest)
		case canonical.AsID:
			id, rest = cutShortString(rest)
		case canonical.AsObjective:
			objective, rest = cutNumber(rest)
		case canonical.AsWeight:
			weight, rest = cutNumber(rest)
		}
	}
	if string(rest) != "}" && string(rest) != "}\n" || !c.Begin(batch, has, 1, len(digits)) {
		return false
	}
	if batch.Objective != nil {
		batch.Objective[0] = objective
	}
	if batch.Weights != nil {
		batch.Weights[0] = weight
	}
	return canonical.IsWeight(weight) && bitvec.PackText(batch.Bits, digits) && (batch.IDs == nil || c.SetID(&batch.IDs[0], id))
}

// cutMark takes a punctuation mark, and the one space that may follow it.
func cutMark(text []byte, mark byte) (rest []byte, found bool) {
	if len(text) < 2 || text[0] != mark {
		return text, false
	}
	if text[1] == ' ' {
		return text[2:], true
	}
	return text[1:], true
}

// Each of the following returns no rest if the text does not begin with its kind of value.

func cutShortString(text []byte) (content, rest []byte) {
	if len(text) == 0 || text[0] != '"' {
		return nil, nil
	}
	for i := 1; i < len(text) && text[i] != '\\'; i++ {
		if text[i] == '"' {
			return text[1:i], text[i+1:]
		}
	}
	return nil, nil
}

// cutLongString leaves it to its caller to notice escapes.
func cutLongString(text []byte) (content, rest []byte) {
	if len(text) > 0 && text[0] == '"' {
		if end := bytes.IndexByte(text[1:], '"'); end >= 0 {
			return text[1 : end+1], text[end+2:]
		}
	}
	return nil, nil
}

func cutNumber(text []byte) (value float64, rest []byte) {
	value, end := cell.ShortDecimal(text)
	if end > 0 && end < len(text) && (text[end] == ',' || text[end] == '}') {
		return value, text[end:]
	}
	const longest = 32
	for end < len(text) && text[end] != ',' && text[end] != '}' {
		end++
	}
	if end > longest || !isNumber(text[:end]) {
		return 0, nil
	}
	value, err := strconv.ParseFloat(string(text[:end]), 64)
	if err != nil {
		return 0, nil
	}
	return value, text[end:]
}
