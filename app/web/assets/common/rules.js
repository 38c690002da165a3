// What each rule and lottery needs and gives. A test holds this to the server's own table.

export const RULES = {
  peer_nomination: { title: "PeerNomination", followsQuota: true },
  impartial_borda: { title: "Impartial Borda", hasPlaces: true },
  partition: { title: "Partition", needsClusters: true },
  exact_dollar_partition: { title: "ExactDollarPartition", needsClusters: true },
};
export const LOTTERIES = {
  rbts: { title: "RBTS lottery" },
  contest: { title: "Prediction contest", hasHeats: true },
};

/** Whether the round gives each submission a place, and so has a waiting list and no threshold. */
export const hasPlaces = (round) => Boolean(RULES[round.rule].hasPlaces);

/** Whether predictions are scored by their order. They are even if no slot depends on it. */
export const isContest = (round) => Boolean(LOTTERIES[round.lottery].hasHeats);

export const hasLottery = (round) => round.lottery_slots > 0;
export const hasTickets = (round) => hasLottery(round) && !isContest(round);
export const hasHeats = (round) => hasLottery(round) && isContest(round);
export const isLevel = (round) => isContest(round) && round.contest_scoring === "level";
export const hasFloor = (round) => hasLottery(round) && hasPlaces(round) && round.lottery_floor > 0;

/** The last place that a slot for good reviewing can select, once the round has opened. */
export const lastPlaceAboveTheFloor = ({ submissions, lottery_floor: floor }) =>
  submissions - Math.floor((Math.round(100 * floor) * submissions) / 100);

export const qualitySlots = (round) => round.slots - round.lottery_slots;

export const verifyCommand = (round) =>
  `peerbts verify BUNDLE \\\n  --key ${round.key} \\\n  --commitment ${round.commitment}`;
