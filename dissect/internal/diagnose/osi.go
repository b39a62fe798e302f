package diagnose

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

func osiWording(proto.Facts) layer { return nil }
