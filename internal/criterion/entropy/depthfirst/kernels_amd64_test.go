package depthfirst

func init() {
	eachKernel = func(test func()) {
		defer func() { lanes = widestLanes() }()
		for lanes = widestLanes(); lanes >= 0; lanes -= 4 {
			test()
		}
	}
}
