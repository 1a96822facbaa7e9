package normalize

import (
	"bytes"
	"strconv"
)

// IP addresses as the URL Standard reads and writes them. net/netip refuses the short, octal and
// hexadecimal forms of IPv4, writes ::ffff:102:304 with dots, and allocates its errors.

// endsInNumber reports whether a lower-case host has to be an IPv4 address.
func endsInNumber(host []byte) bool {
	if hasSuffix(host, ".") {
		host = host[:len(host)-1]
	}
	i := len(host)
	for i > 0 && hexValue(host[i-1]) < 16 {
		i--
	}
	if hasSuffix(host[:i], "0x") {
		return i == 2 || host[i-3] == '.'
	}
	return i < len(host) && (i == 0 || host[i-1] == '.') && allDigits(host[i:])
}

// parseIPv4 reads one to four numbers, the last of which fills the bytes that are left.
func parseIPv4(host []byte) (address uint32, ok bool) {
	host = bytes.TrimSuffix(host, []byte("."))
	for bitsLeft := 32; bitsLeft > 0; bitsLeft -= 8 {
		text, rest, more := bytes.Cut(host, []byte("."))
		number, ok := parseIPv4Number(text)
		if !more {
			return address | uint32(number), ok && number>>bitsLeft == 0
		}
		if !ok || number > 255 {
			break
		}
		address, host = address|uint32(number)<<(bitsLeft-8), rest
	}
	return 0, false
}

func parseIPv4Number(text []byte) (number uint64, ok bool) {
	base := byte(10)
	switch {
	case len(text) == 0:
		return 0, false
	case hasPrefix(text, "0x"):
		base, text = 16, text[2:]
	case text[0] == '0':
		base = 8
	}
	for _, c := range text {
		digit := hexValue(c)
		if number = number*uint64(base) + uint64(digit); digit >= base || number>>32 != 0 {
			return 0, false
		}
	}
	return number, true
}

func appendIPv4(dst []byte, address uint32) []byte {
	for shift := 24; shift > 0; shift -= 8 {
		dst = append(strconv.AppendUint(dst, uint64(address>>shift&255), 10), '.')
	}
	return strconv.AppendUint(dst, uint64(address&255), 10)
}

// appendIPv6 appends a host in brackets, with the first of its longest runs of zeros as "::".
func appendIPv6(dst, host []byte) ([]byte, error) {
	if !hasSuffix(host, "]") {
		return dst, errIPv6
	}
	groups, ok := parseIPv6(host[1 : len(host)-1])
	if !ok {
		return dst, errIPv6
	}
	gapEnd, gapLen, run := 0, 1, 0
	for i, group := range groups {
		if run++; group != 0 {
			run = 0
		} else if run > gapLen {
			gapEnd, gapLen = i+1, run
		}
	}
	dst = append(dst, '[')
	for i := 0; i < len(groups); i++ {
		if i == gapEnd-gapLen {
			dst, i = append(dst, "::"...), gapEnd-1
			continue
		}
		if i != gapEnd && i != 0 {
			dst = append(dst, ':')
		}
		dst = strconv.AppendUint(dst, uint64(groups[i]), 16)
	}
	return append(dst, ']'), nil
}

func parseIPv6(text []byte) (groups [8]uint16, ok bool) {
	head, tail, gap := bytes.Cut(text, []byte("::"))
	front, ok := parseGroups(&groups, head, !gap)
	if !ok || !gap {
		return groups, ok && front == len(groups)
	}
	var last [8]uint16
	back, ok := parseGroups(&last, tail, true)
	copy(groups[len(groups)-back:], last[:back])
	return groups, ok && front+back < len(groups)
}

// parseGroups reads groups between single colons. Those that end the address may end in IPv4.
func parseGroups(groups *[8]uint16, text []byte, final bool) (count int, ok bool) {
	for more := len(text) > 0; more; count++ {
		var group []byte
		group, text, more = bytes.Cut(text, []byte(":"))
		if final && !more && count <= 6 && bytes.IndexByte(group, '.') >= 0 {
			var usual [len("255.255.255.255")]byte
			address, ok := parseIPv4(group)
			groups[count], groups[count+1] = uint16(address>>16), uint16(address)
			return count + 2, ok && bytes.Equal(group, appendIPv4(usual[:0], address))
		}
		if count == len(groups) || len(group) == 0 || len(group) > 4 {
			return 0, false
		}
		for _, c := range group {
			if hexValue(c) > 15 {
				return 0, false
			}
			groups[count] = groups[count]<<4 | uint16(hexValue(c))
		}
	}
	return count, true
}
