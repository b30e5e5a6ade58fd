package input

import (
	"github.com/quasi/quasi/kernel"
)

func (d *Decoder) ForbidShortCut() { d.canonical = nil }

func (d *Decoder) ReadCanonical(message []byte, batch *kernel.Batch) bool {
	return d.readCanonical(message, batch)
}
