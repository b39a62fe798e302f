package diagnose

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

func yellowBookWording(proto.Facts) layer { return nil }
