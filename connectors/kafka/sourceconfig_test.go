package kafka

import (
	"strings"
	"testing"

	"github.com/quasi/quasi/schemas"
)

// The decoder of a source takes its selection for valid.
func TestASourceRefusesAnInvalidSelection(t *testing.T) {
	config := SourceConfig{Selection: schemas.Selection{Layout: schemas.PackedBig}}
	if err := config.complete("solutions"); err == nil || !strings.Contains(err.Error(), "needs --variables") {
		t.Errorf("got %v", err)
	}
}
