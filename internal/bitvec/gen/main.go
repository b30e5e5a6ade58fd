// Command gen writes the AVX2 and AVX-512 forms of the operations in package bitvec.
// It is a module of its own, so that users of quasi do not depend on avo.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.ConstraintExpr("!purego")
	for _, set := range []instructions{{"AVX2", 32}, {"AVX512", 64}} {
		set.count()
		set.distances()
		set.nonZero()
		set.indexes()
		set.packEqual()
		set.packText()
		set.mirrorBytes()
		set.transpose()
		set.addColumns()
		set.highest()
	}
	build.Generate()
}

// instructions emits the same steps for either register width.
type instructions struct {
	name  string
	bytes int
}

type vector = reg.VecVirtual

func (s instructions) wide() bool { return s.bytes == 64 }

func (s instructions) function(name, signature, contract string) {
	build.TEXT(name+s.name, build.NOSPLIT, signature)
	build.Doc(fmt.Sprintf("%s%s is %sPlain in vector form. %s", name, s.name, name, contract))
	build.Pragma("noescape")
}

func (s instructions) register() vector {
	if s.wide() {
		return build.ZMM()
	}
	return build.YMM()
}

func (s instructions) move(from, to operand.Op) {
	if s.wide() {
		build.VMOVDQU64(from, to)
	} else {
		build.VMOVDQU(from, to)
	}
}

func (s instructions) load(from operand.Op) vector {
	v := s.register()
	s.move(from, v)
	return v
}

func (s instructions) zero() vector {
	v := s.register()
	s.emit(build.VPXOR, build.VPXORQ, v, v, v)
	return v
}

// repeated returns a register with the word in every lane.
func (s instructions) repeated(word uint64) vector {
	scalar := build.GP64()
	build.MOVQ(operand.U64(word), scalar)
	low, v := build.XMM(), s.register()
	build.VMOVQ(scalar, low)
	build.VPBROADCASTQ(low, v)
	return v
}

func (s instructions) emit(narrow func(a, b, to operand.Op), wide func(...operand.Op), a, b, to operand.Op) {
	if s.wide() {
		wide(a, b, to)
	} else {
		narrow(a, b, to)
	}
}

func (s instructions) and(a, b operand.Op) vector {
	v := s.register()
	s.emit(build.VPAND, build.VPANDQ, a, b, v)
	return v
}

func (s instructions) xorInto(v vector, a operand.Op) { s.emit(build.VPXOR, build.VPXORQ, a, v, v) }

func (s instructions) orInto(v vector, a operand.Op) { s.emit(build.VPOR, build.VPORQ, a, v, v) }

// test sets the zero flag when v has no 1.
func (s instructions) test(v vector) {
	if s.wide() {
		lanes := build.K()
		build.VPTESTMD(v, v, lanes)
		build.KORTESTW(lanes, lanes)
	} else {
		build.VPTEST(v, v)
	}
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

func base(slice string) reg.Register { return build.Load(build.Param(slice).Base(), build.GP64()) }

func length(slice string) reg.Register { return build.Load(build.Param(slice).Len(), build.GP64()) }

func integer(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

// inBytes turns a count of words into one of bytes, in place.
func inBytes(words reg.Register) reg.Register {
	build.SHLQ(operand.U8(3), words)
	return words
}

func copied(r reg.Register) reg.GPVirtual {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

func cleared() reg.GPVirtual {
	r := build.GP64()
	build.XORL(r.As32(), r.As32())
	return r
}

func at(address reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: address, Disp: offset}
}

func indexed(address, index reg.Register, scale uint8) operand.Mem {
	return operand.Mem{Base: address, Index: index, Scale: scale}
}

// until emits: for ; i < limit; i += step { body }.
func until(label string, i reg.Register, limit operand.Op, step int, body func()) {
	build.JMP(operand.LabelRef(label + "_test"))
	build.Label(label)
	body()
	build.ADDQ(operand.U32(step), i)
	build.Label(label + "_test")
	build.CMPQ(i, limit)
	build.JLT(operand.LabelRef(label))
}
