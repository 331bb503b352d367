export interface Risk {
  base: number;
  floodZone: 'low' | 'medium' | 'high';
  claimFreeYears: number;
  paid: 'monthly' | 'yearly';
}

const FLOOD_LOADING = { low: 1, medium: 1.25, high: 1.8 };
const DISCOUNT_PER_YEAR = 0.06;
const MAX_DISCOUNT = 0.3;
const MONTHLY_SURCHARGE = 0.04;

/** Each year without a paid claim takes 6% off, up to 30%. */
export function noClaimsDiscount(claimFreeYears: number): number {
  return Math.min(claimFreeYears * DISCOUNT_PER_YEAR, MAX_DISCOUNT);
}

export function yearlyPremium(risk: Risk): number {
  const loaded = risk.base * FLOOD_LOADING[risk.floodZone];
  const discounted = loaded * (1 - noClaimsDiscount(risk.claimFreeYears));
  const total = risk.paid === 'monthly' ? discounted * (1 + MONTHLY_SURCHARGE) : discounted;
  return Math.round(total * 100) / 100;
}
