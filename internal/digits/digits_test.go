package digits

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestNumbersAreAsStrconvWritesThem(t *testing.T) {
	check := func(got []byte, want string) {
		t.Helper()
		if string(got) != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
	check(AppendSigned(nil, math.MinInt64), "-9223372036854775808")
	random := rand.New(rand.NewPCG(3, 4))
	for range 20_000 {
		n := random.Uint64() >> random.IntN(64)
		check(Append(nil, n), strconv.FormatUint(n, 10))
		check(AppendSigned(nil, -int64(n)), strconv.FormatInt(-int64(n), 10))

		var room [ShortRoom]byte
		length := PutShort(&room, n%ShortLimit)
		check(room[:length], strconv.FormatUint(n%ShortLimit, 10))

		single := float64(float32(n))
		check(AppendReal(nil, single, 32), strconv.FormatFloat(single, 'f', -1, 32))
		check(AppendReal(nil, -float64(n)/8, 64), strconv.FormatFloat(-float64(n)/8, 'f', -1, 64))
	}
}
