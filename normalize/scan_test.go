package normalize

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

// scanBytes is the definition that the scanners are held to.
func scanBytes(s []byte, from int) (name, plain int) {
	const names = "abcdefghijklmnopqrstuvwxyz0123456789-."
	const plains = names + "ABCDEFGHIJKLMNOPQRSTUVWXYZ&()*+,/;=@_~"
	name, plain = from, from
	for name < min(len(s), from+nameWindow) && strings.IndexByte(names, s[name]) >= 0 {
		name++
	}
	for plain < len(s) && strings.IndexByte(plains, s[plain]) >= 0 && string(s[plain-1:plain+1]) != "/." {
		plain++
	}
	return name, plain
}

func checkScanFrom(t *testing.T, s []byte, from int) {
	wantName, wantPlain := scanBytes(s, from)
	for which, scanner := range [...]func([]byte, int) (int, int){scan, scanWords} {
		if name, plain := scanner(s, from); name != wantName || plain != wantPlain {
			t.Fatalf("scanner %d on %q from %d = %d, %d; want %d, %d", which, s, from, name, plain, wantName, wantPlain)
		}
	}
}

// checkCopy holds copyClean to copyByWords, and both to their room.
func checkCopy(t *testing.T, value []byte) {
	var ends [2][3]int
	for which, copier := range [...]func(_, _ []byte) (int, int, int){copyClean, copyByWords} {
		buffer := make([]byte, 1+len(value)+blockSize)
		host, path, plain := copier(buffer[1:], value)
		ends[which] = [...]int{host, path, plain}
		if path > 0 && string(buffer) != "\x00"+string(value)+string(make([]byte, blockSize)) {
			t.Fatalf("copier %d made %q of %q", which, buffer, value)
		}
	}
	if ends[0] != ends[1] {
		t.Fatalf("%q: copyClean gives %v, and copyByWords %v", value, ends[0], ends[1])
	}
}

func TestCopiersAgree(t *testing.T) {
	for _, start := range []string{"https://example.com/", "http://example.com/", "http:///", "https://" + strings.Repeat("a", nameWindow) + "/"} {
		value := []byte(start + strings.Repeat("0123456789", 20))
		for size := range value {
			checkCopy(t, value[:size])
		}
		for at, was := range value[:70] {
			for _, value[at] = range []byte("s:/.?A\x00\xff") {
				checkCopy(t, value[:70])
			}
			value[at] = was
		}
	}
}

func checkScan(t *testing.T, s []byte) {
	for from := 1; from <= len(s); from += 1 + from/8 {
		checkScanFrom(t, s, from)
	}
	checkCopy(t, s)
	var block [blockSize]byte
	copy(block[:], s)
	for _, c := range []byte("&/;") {
		var want uint64
		for i := range block {
			if block[i] == c {
				want |= 1 << i
			}
		}
		if got, byWords := positions(&block, c), positionsByWords(&block, c); got != want || byWords != want {
			t.Fatalf("positions of %q in %q = %b and %b; want %b", c, block, got, byWords, want)
		}
	}
	if want := slices.ContainsFunc(s, func(c byte) bool { return c < ' ' }); hasControl(s) != want {
		t.Fatalf("hasControl(%q) is not %v", s, want)
	}
}

func TestScannersAgreeOnEveryByte(t *testing.T) {
	for _, size := range []int{5, 20, 70} {
		for c := range 256 {
			for at := 0; at < size; at += 3 {
				s := bytes.Repeat([]byte("a"), size)
				s[at] = byte(c)
				checkScanFrom(t, s, 1)
			}
		}
	}
}

func TestScannersAgreeAtEveryPosition(t *testing.T) {
	for size := 2; size <= 200; size++ {
		for at := range size {
			s := bytes.Repeat([]byte("a"), size)
			copy(s[at:], "/.")
			checkScanFrom(t, s, 1)
			checkScanFrom(t, s, at+1)
		}
	}
}
